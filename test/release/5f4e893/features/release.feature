Feature: The release

  Scenario: Functions and classes share a bean
    When I buy 2 tins of red
    Then the till counts 1
    And a class sees "2.0 red"

  Scenario: Arguments
    Then tea, "green tea", 1.5 and 7 arrive typed
    And a group holds tea
    And a table arrives:
      | tea |
    And a doc string arrives:
      """
      tea
      """
    And a callback ends the step
    And the price is 8

  @sale
  Scenario: A tagged step wins
    Then the price is 4

  Scenario: The World and a prototype
    Given I pay 12
    Then the World has 12
    And I draw a new ticket
    And I draw a new ticket
    And a container includes a token

  @hooks
  Scenario: Hooked
    Given a step

  Scenario: Keys in a scenario, and a list from a property
    Given each shelf exists once
    And I hold the phone

  Scenario: Time limits
    Given I listen to the time limit
    Then a step without a timeout has no limit
    And another step has its own limit

  Scenario Outline: Keys and a fixed list for the whole run
    Given <user> has one session
    And an account is mine alone

    Examples:
      | user |
      | ada  |
      | ada  |
      | ada  |
      | alan |
