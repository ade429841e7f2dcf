// The application under test. It knows nothing of the suite.
import { Body, Controller, Injectable, Module, Post } from '@nestjs/common'

@Injectable()
export class Payments {
  async charge(_item: string): Promise<'paid' | 'declined'> {
    return 'paid'
  }
}

@Injectable()
export class Orders {
  readonly #states = new Map<string, string>()

  constructor(private readonly payments: Payments) {}

  async place(id: string, item: string): Promise<void> {
    this.#states.set(id, await this.payments.charge(item))
  }

  stateOf(id: string): string | undefined {
    return this.#states.get(id)
  }
}

@Controller('orders')
class OrdersController {
  constructor(private readonly orders: Orders) {}

  @Post()
  place(@Body() { id, item }: { id: string; item: string }): Promise<void> {
    return this.orders.place(id, item)
  }
}

@Module({ controllers: [OrdersController], providers: [Orders, Payments] })
export class ShopModule {}
