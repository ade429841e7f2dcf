Feature: Trouble
  Scenario: A generator ends after a failure
    When I buy 1 tins of blue
    Then the till counts 1
    And a callback gets an error

  Scenario: Undefined
    Given 3 plums
