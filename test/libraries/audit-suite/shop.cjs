// The application under test, and its helpers.
let discount = 0
const sessions = new Map()

class Prices {
  static lookups = 0
  static #cache = []
  static remember(price) {
    Prices.#cache.push(price)
  }
  of() {
    return 10 - discount
  }
}

module.exports = {
  Prices,
  settings: { currency: 'EUR' },
  send: () => 'sent',
  setDiscount: (amount) => (discount = amount),
  logIn: (name) => sessions.set(name, {}),
  logOut: (name) => sessions.delete(name),
}
