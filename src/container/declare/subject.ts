// How the layers above tell a container what it has been opened for.

/** What a scope stands for, such as a scenario. */
export interface Subject {
  readonly label: string
  /** Runs the building of a bean in the async context that suits this scope, whoever asked for the bean. */
  enter<T>(work: () => T): T
  /** Told when code uses one of the beans after the scope has closed. */
  usedLate?(bean: { readonly label: string }): void
}
