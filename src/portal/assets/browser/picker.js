document.getElementById('version').addEventListener('change', ({ target }) => {
  const url = new URL(target.form.action)
  url.searchParams.set('version', target.value)
  // The fragment names the open operation, which the reader wants to see in the other version.
  url.hash = location.hash
  location.assign(url)
})
