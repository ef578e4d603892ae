{
  const viewer = document.getElementById('viewer')
  const dark = matchMedia('(prefers-color-scheme: dark)')
  // Scalar reads its mode once.
  dark.addEventListener('change', () => location.reload())

  const slugOf = (tag) => tag.replace(/[^\p{L}\p{N}]+/gu, '-').toLowerCase()
  if (viewer.dataset.operation && !location.hash) {
    const { method, path, tag } = JSON.parse(viewer.dataset.operation)
    history.replaceState(null, '', `#${tag ? `tag/${slugOf(tag)}/` : ''}${method.toUpperCase()}${path}`)
  }

  /** Scalar leaves an optional parameter out of requests and code samples, unless its example is enabled. */
  const enabled = (value) => ({ default: { value, 'x-disabled': false } })
  const sendVersion = (operation) => {
    const { accept } = viewer.dataset
    const own = operation.parameters?.find((parameter) => parameter['x-api-version'])
    if (own) own.examples = enabled(own.schema.default)
    if (!accept || !operation.responses) return
    const header = { in: 'header', name: 'Accept', schema: { type: 'string' }, examples: enabled(accept) }
    operation.parameters = [...(operation.parameters ?? []), header]
  }

  Scalar.createApiReference(viewer, {
    url: new URL(viewer.dataset.document, location.href).href,
    async fetch(url, options) {
      const response = await fetch(url, options)
      if (!response.ok) return response
      const json = await response.json()
      for (const item of Object.values(json.paths ?? {})) Object.values(item).forEach(sendVersion)
      return Response.json(json)
    },
    documentDownloadType: 'direct',
    generateTagSlug: ({ name }) => slugOf(name),
    forceDarkModeState: dark.matches ? 'dark' : 'light',
    hideDarkModeToggle: true,
    // Each of these would call, or send the document to, a host of Scalar's.
    withDefaultFonts: false,
    telemetry: false,
    proxyUrl: '',
    agent: { disabled: true },
    mcp: { disabled: true },
    showDeveloperTools: 'never',
    hideClientButton: true,
  })
}
