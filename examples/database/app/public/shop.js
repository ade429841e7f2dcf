const { login, order } = document.forms
let token

async function call(method, path, body) {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` }
  const response = await fetch(`/api/${path}`, { method, headers, body: JSON.stringify(body) })
  const answer = await response.json()
  document.querySelector('[role=alert]').textContent = answer.error ?? ''
  return response.ok ? answer : undefined
}

async function showOrders() {
  const orders = await call('GET', 'orders')
  const items = orders.map(({ id, packs, tea, total }) =>
    Object.assign(document.createElement('li'), { textContent: `Order ${id}: ${packs} packs of ${tea} for ${total}` }),
  )
  document.querySelector('ul').replaceChildren(...items)
}

login.onsubmit = async (event) => {
  event.preventDefault()
  const session = await call('POST', 'sessions', { email: login.email.value, password: login.password.value })
  if (!session) return
  token = session.token
  await showOrders()
  login.hidden = true
  order.hidden = false
}

order.onsubmit = async (event) => {
  event.preventDefault()
  if (await call('POST', 'orders', { tea: order.tea.value, packs: order.packs.valueAsNumber })) await showOrders()
}
