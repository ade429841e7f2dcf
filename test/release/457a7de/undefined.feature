Feature: Undefined
  Scenario: Undefined
    Given 3 plums
