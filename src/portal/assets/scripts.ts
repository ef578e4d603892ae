// The browser's side of the portal. It is kept in modules so that it survives `tsc` and bundlers without a copy step.

export const PICKER = `
document.getElementById('version').addEventListener('change', ({ target }) => {
  const url = new URL(target.form.action)
  url.searchParams.set('version', target.value)
  // The fragment names the open operation, which the reader wants to see in the other version.
  url.hash = location.hash
  location.assign(url)
})
`

export const START_SWAGGER_UI = `{
  const viewer = document.getElementById('viewer')
  const dark = matchMedia('(prefers-color-scheme: dark)')
  const paint = () => document.documentElement.classList.toggle('dark-mode', dark.matches)
  dark.addEventListener('change', paint)
  paint()

  const wrapActions = {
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
      if (accept && sent && sent !== accept) request.headers.accept = accept + ', ' + sent
      return request
    },
    ...JSON.parse(viewer.dataset.config),
    plugins: [() => ({ statePlugins: { layout: { wrapActions } } })],
    url: new URL(viewer.dataset.document, location.href).href,
    domNode: viewer,
  })
}
`

export const START_REDOC = `{
  const viewer = document.getElementById('viewer')
  const style = getComputedStyle(document.documentElement)
  const token = (name) => style.getPropertyValue(name).trim()
  const bar = document.querySelector('.bar')
  // ReDoc reads its colours once.
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => location.reload())

  Redoc.init(new URL(viewer.dataset.document, location.href).href, {
    // Search runs in a worker made from a blob, which a strict content security policy refuses.
    disableSearch: true,
    sanitize: true,
    expandResponses: '200,201',
    scrollYOffset: () => (getComputedStyle(bar).position === 'sticky' ? bar.offsetHeight : 0),
    theme: {
      colors: {
        primary: { main: token('--accent') },
        success: { main: token('--green') },
        error: { main: token('--red') },
        text: { primary: token('--text'), secondary: token('--quiet') },
        border: { dark: token('--line') },
        gray: { 50: token('--wash'), 100: token('--wash') },
      },
      schema: {
        nestedBackground: token('--wash'),
        linesColor: token('--line'),
        typeNameColor: token('--quiet'),
        typeTitleColor: token('--quiet'),
        requireLabelColor: token('--red'),
      },
      typography: {
        fontSize: '15px',
        fontFamily: token('--sans'),
        headings: { fontFamily: token('--sans'), fontWeight: '650' },
        code: { fontFamily: token('--mono'), color: token('--text'), backgroundColor: token('--wash') },
      },
      spacing: { sectionVertical: 24 },
      sidebar: {
        backgroundColor: token('--page'),
        textColor: token('--text'),
        activeTextColor: token('--accent'),
        level1Items: { activeBackgroundColor: token('--wash') },
        groupItems: { activeBackgroundColor: token('--wash') },
      },
      rightPanel: {
        backgroundColor: token('--listing'),
        servers: {
          overlay: { backgroundColor: token('--wash'), textColor: token('--text') },
          url: { backgroundColor: token('--card') },
        },
      },
      fab: { backgroundColor: token('--wash'), color: token('--accent') },
    },
  }, viewer)
}
`

export const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">
<rect width="24" height="24" rx="6" fill="#4f46e5"/>
<g fill="none" stroke="#fff" stroke-width="1.8" stroke-linecap="round" stroke-linejoin="round">
<path d="m12 5.5 7 3.5-7 3.5L5 9z"/><path d="m5 12.5 7 3.5 7-3.5" opacity=".75"/><path d="m5 16 7 3.5 7-3.5" opacity=".45"/>
</g>
</svg>
`
