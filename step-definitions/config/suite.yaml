port: ${SUITE_PORT:8080}
baseUrl: http://shop.test:${port}
restBaseUrls:
  orders: http://orders.test:${port}
  users: http://users.test:${port}
shop:
  currency: GBP
  retries: '3'
