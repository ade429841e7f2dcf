Feature: Trouble
  Scenario: Unlocked
    Given a plain function reaches the desk

  Scenario: Polluter
    Given the environment is spoilt

  Scenario: Victim
    Then the environment is clean

  Scenario: Probed
    Given a draft is left

  Scenario: Interrupted
    Given a ticket is drawn
    And the run is interrupted

  Scenario: Undefined
    Given 3 plums
