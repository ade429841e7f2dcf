Feature: Oil
  Scenario: Walking
    Given the floor is dry

  Scenario: Spilling
    Given oil is spilt

  Scenario: Resting
    Given nothing happens
