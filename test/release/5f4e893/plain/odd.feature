Feature: Luck
  Scenario: Unlucky
    Given the third try fails
