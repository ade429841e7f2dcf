// A Cucumber plugin that runs exactly the listed scenarios, in that order. Paths cannot: they run in file order.
import { placeOf } from './protocol'

interface Filterable {
  readonly pickle: { readonly uri: string }
  readonly location: { readonly line: number }
}

interface Context {
  readonly options: { readonly only: readonly string[] }
  transform(event: 'pickles:order', reorder: (pickles: readonly Filterable[]) => Filterable[]): void
}

export = {
  type: 'plugin',
  coordinator({ options, transform }: Context): void {
    transform('pickles:order', (pickles) => {
      const byPlace = new Map(pickles.map((it) => [placeOf({ uri: it.pickle.uri, line: it.location.line }), it]))
      return options.only.flatMap((place) => byPlace.get(place) ?? [])
    })
  },
}
