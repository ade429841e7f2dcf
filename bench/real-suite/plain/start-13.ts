import { AfterAll, BeforeAll, HookTarget } from '@cucumber/cucumber'
import { startShop } from '../shop/shop'

let stop: (() => Promise<void>) | undefined
BeforeAll({ on: HookTarget.COORDINATOR, timeout: 60_000 }, async () => {
  stop = await startShop()
})
AfterAll({ on: HookTarget.COORDINATOR }, () => stop?.())
