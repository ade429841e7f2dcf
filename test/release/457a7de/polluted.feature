Feature: Polluted
  Scenario: Polluter
    Given a singleton is changed

  Scenario: Victim
    Then the singleton is new
