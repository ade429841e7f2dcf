Feature: A failure that would end the run
  Scenario: Spilling and slipping
    Given oil is spilt
    And the floor is dry

  Scenario: Following
    Given the floor is dry
