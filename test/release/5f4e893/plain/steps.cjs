const assert = require('node:assert/strict')
const { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } = require('node:fs')
const { setTimeout: sleep } = require('node:timers/promises')
const { After, Given, setDefaultTimeout } = require('@cucumber/cucumber')

setDefaultTimeout(60_000)

async function until(isSo) {
  while (!isSo()) await sleep(10)
}

Given('nothing happens', () => {})
Given('{word} is noted', (word) => appendFileSync(process.env.NOTES ?? 'notes.txt', `${word}\n`))

let isOily = false
Given('oil is spilt', () => void (isOily = true))
Given('the floor is dry', () => assert(!isOily, 'slipped on oil'))

Given('mud is left on disk', () => writeFileSync('mud', ''))
Given('the disk is clean', () => assert(!existsSync('mud'), 'stuck in mud'))

Given('the third try fails', () => {
  appendFileSync('tries', 'x')
  assert(readFileSync('tries', 'utf8') !== 'xxx', 'unlucky')
})

// While the file `meet` exists, the two scenarios wait for each other, and so collide at any speed. They remove it.
Given('the shop closes', function () {
  writeFileSync((this.sign = 'closed'), '')
})
Given('the stock is counted', () => until(() => !existsSync('meet')))
Given('a customer arrives', () => until(() => !existsSync('meet') || existsSync('closed')))
Given('the shop is open', () => {
  const isClosed = existsSync('closed')
  rmSync('meet', { force: true })
  assert(!isClosed, 'the shop is closed')
})
After(function () {
  if (this.sign) rmSync(this.sign, { force: true })
})
