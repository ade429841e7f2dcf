host: ${SERVICE_HOST:127.0.0.1}
baseUrl: ${restBaseUrls.users}
restBaseUrls:
  users: http://${host}:${USERS_PORT}
  orders: http://${host}:${ORDERS_PORT}
  billing: http://${host}:${BILLING_PORT}
