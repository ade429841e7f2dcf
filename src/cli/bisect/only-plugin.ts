// A Cucumber plugin that runs exactly the listed scenarios, in that order. Paths cannot: they run in file order.
import { placeOf } from '../report/model'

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
      // Copies, because Cucumber tells its scenarios apart by identity, and one may be listed twice.
      return options.only
        .flatMap((place) => byPlace.get(place) ?? [])
        .map((it) => ({ ...it, pickle: { ...it.pickle } }))
    })
  },
}
