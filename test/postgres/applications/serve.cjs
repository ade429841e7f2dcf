// The HTTP side of each application in Node.
const { createServer } = require('node:http')

module.exports = ({ add, list }) =>
  createServer(async (request, response) => {
    if (request.method === 'POST') await add('posted')
    response.end(JSON.stringify({ users: await list(), pid: process.pid }))
  }).listen(process.env.PORT, '127.0.0.1')
