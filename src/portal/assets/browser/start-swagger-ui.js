{
  const viewer = document.getElementById('viewer')
  const dark = matchMedia('(prefers-color-scheme: dark)')
  const paint = () => document.documentElement.classList.toggle('dark-mode', dark.matches)
  dark.addEventListener('change', paint)
  paint()

  if (viewer.dataset.operation && !location.hash) {
    const { method, path, tag = 'default', id } = JSON.parse(viewer.dataset.operation)
    const name = id ?? `${method}${path.replace(/\W/g, '_')}`
    history.replaceState(null, '', `#/${[tag, name].map(encodeURIComponent).join('/')}`)
  }

  // The picker has chosen the version, so its parameter leaves each operation's form and joins the request later.
  const versionParameters = new Map()
  const spec = {
    updateJsonSpec: (update) => (json) => {
      for (const [path, item] of Object.entries(json?.paths ?? {})) {
        for (const [method, operation] of Object.entries(item)) {
          const own = operation.parameters?.filter((parameter) => parameter['x-api-version']) ?? []
          if (own.length === 0) continue
          versionParameters.set(`${method} ${path}`, own)
          operation.parameters = operation.parameters.filter((parameter) => !own.includes(parameter))
        }
      }
      return update(json)
    },
    executeRequest: (execute) => (request) => {
      const operation = request.spec.paths[request.pathName][request.method]
      for (const parameter of versionParameters.get(`${request.method} ${request.pathName}`) ?? []) {
        operation.parameters = [...(operation.parameters ?? []), parameter]
        request.parameters[`${parameter.in}.${parameter.name}`] = parameter.schema.default
      }
      return execute(request)
    },
  }

  const layout = {
    // Swagger UI's own scrolling would leave the operation under the top bar.
    scrollToElement: () => (element) => element.scrollIntoView(),
    // It reports an underscore in a link as an error, though it writes such links itself.
    parseDeepLinkHash: (parse) => (hash) => {
      const { error } = console
      console.error = (...told) => String(told[0]).includes('deep link whitespace') || error(...told)
      try {
        parse(hash)
      } finally {
        console.error = error
      }
    },
  }

  window.ui = SwaggerUIBundle({
    deepLinking: true,
    displayRequestDuration: true,
    validatorUrl: null,
    oauth2RedirectUrl: new URL('oauth2-redirect.html', document.currentScript.src).href,
    // An operation without a JSON answer has no media type that could name the version.
    requestInterceptor(request) {
      const { accept } = viewer.dataset
      const sent = request.headers.accept
      if (accept && sent && sent !== accept) request.headers.accept = `${accept}, ${sent}`
      return request
    },
    ...JSON.parse(viewer.dataset.config),
    plugins: [() => ({ statePlugins: { layout: { wrapActions: layout }, spec: { wrapActions: spec } } })],
    url: new URL(viewer.dataset.document, location.href).href,
    domNode: viewer,
  })
}
