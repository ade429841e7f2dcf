// A Cucumber plugin that runs exactly the listed scenarios, in that order. Paths cannot: they run in file order.
// Commands that `bisect` has printed name this file by its path, so it must not move.
import { placeOf } from '../../diagnosis/report/model'

interface Filterable {
  readonly pickle: { readonly id: string; readonly uri: string }
  readonly location: { readonly line: number }
}

interface Context {
  readonly options: { readonly only: readonly string[]; readonly renamesRepeats?: boolean }
  transform(event: 'pickles:order', reorder: (pickles: readonly Filterable[]) => Filterable[]): void
}

export = {
  type: 'plugin',
  coordinator({ options, transform }: Context): void {
    transform('pickles:order', (pickles) => {
      const byPlace = new Map(pickles.map((it) => [placeOf({ uri: it.pickle.uri, line: it.location.line }), it]))
      // A scenario that follows its own failure under the same id would be taken for a retry. Only a trial asks for
      // new ids, because most formatters look each one up.
      const seen = new Set<string>()
      const idOf = ({ id }: Filterable['pickle'], index: number): string =>
        options.renamesRepeats && seen.size === seen.add(id).size ? `${id}#${index}` : id
      // Copies, because Cucumber tells its scenarios apart by identity, and one may be listed twice.
      return options.only
        .flatMap((place) => byPlace.get(place) ?? [])
        .map((it, index) => ({ ...it, pickle: { ...it.pickle, id: idOf(it.pickle, index) } }))
    })
  },
}
