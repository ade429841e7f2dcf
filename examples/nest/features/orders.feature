Feature: Orders

  Scenario: The real provider
    When I order tea
    Then the order is paid

  @declined
  Scenario: A fake for one scenario
    When I order coffee
    Then the order is declined

  Scenario: The real provider again
    When I order milk
    Then the order is paid

  @declined
  Scenario: The fake again
    When I order sugar
    Then the order is declined

  Scenario: And the real one
    When I order honey
    Then the order is paid
