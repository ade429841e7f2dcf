import type { INestApplication } from '@nestjs/common'
import { Test } from '@nestjs/testing'
import { defineBean, override, token } from 'cucumber-scenario-scope'
import { Orders, Payments, ShopModule } from '../app/shop'

export const APP = token<INestApplication>('App')

// One application for each worker. It gets a proxy of Payments, which leads to the fake where a scenario has one.
defineBean({ provide: Payments, useClass: Payments })
defineBean({
  provide: APP,
  inject: [Payments],
  useFactory: async (payments) => {
    const builder = Test.createTestingModule({ imports: [ShopModule] })
      .overrideProvider(Payments)
      .useValue(payments)
    const app = (await builder.compile()).createNestApplication()
    await app.listen(0, '127.0.0.1')
    return app
  },
  dispose: (app) => app.close(),
})

// A provider of Nest's, for step classes to inject. It keeps orders on purpose, each under its scenario's id.
defineBean({ provide: Orders, inject: [APP], useFactory: (app) => app.get(Orders), mutable: true })

override(Payments, { useValue: { charge: async () => 'declined' as const } }, { tags: '@declined' })
