import { app } from './whole-idea.js'

export default () => app
