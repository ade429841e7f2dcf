Feature: The release

  Scenario: A run bean serves every worker
    Given a ticket is drawn
    Then the stand-in refuses what cannot be shared

  Scenario Outline: A lock on a step class keeps scenarios apart
    Given the only desk is used

    Examples:
      | row |
      | 1   |
      | 2   |
      | 3   |

  @lock:desk
  Scenario: A plain function holds a lock by its tag
    Given a plain function reaches the desk

  @read-lock:desk
  Scenario: A reader
    Then the desk is free

  @isolated
  Scenario: Alone
    Then the desk is free

  Scenario: Shapes, properties and the pool
    Then a singleton calls and lists through its proxies
    And the settings come from the file
    And a connection is leased
