{
  const viewer = document.getElementById('viewer')
  const style = getComputedStyle(document.documentElement)
  const token = (name) => style.getPropertyValue(name).trim()
  const bar = document.querySelector('.bar')
  // ReDoc reads its colours once.
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => location.reload())

  if (viewer.dataset.operation && !location.hash) {
    const { method, path, tag, id } = JSON.parse(viewer.dataset.operation)
    const pointer = path.replaceAll('~', '~0').replaceAll('/', '~1')
    const group = tag ? `tag/${tag.replace(/\s+/g, '-')}/` : ''
    history.replaceState(null, '', `#${group}${id ? `operation/${id}` : `paths/${pointer}/${method}`}`)
  }

  Redoc.init(
    new URL(viewer.dataset.document, location.href).href,
    {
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
    },
    viewer,
  )
}
