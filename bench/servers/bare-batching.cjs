// The yardstick, but writing as Mockyard does: the first answer of a turn at once, and the others together.
const [port, body] = process.argv.slice(2)
const headers = { 'content-type': 'application/json; charset=utf-8', 'content-length': Buffer.byteLength(body) }
let waiting

function send(res) {
  res.writeHead(200, headers).cork()
  res.write(body)
  res.uncork()
  res.end()
}

function flush() {
  waiting.forEach(send)
  waiting = undefined
}

require('node:http')
  .createServer((_req, res) => {
    if (waiting) return void waiting.push(res)
    waiting = []
    setImmediate(flush)
    send(res)
  })
  .listen(port, '127.0.0.1')
