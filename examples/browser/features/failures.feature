@failures
Feature: Failures stay in their scenario

  Scenario: A wrong expectation gets a screenshot
    When I open the guest book
    And I sign as "Ada" and come back
    Then the cookie and the stored name are both "Grace"

  Scenario: The browser is killed
    When I open the guest book
    And the browser's process is killed
    Then it has no cookie and no stored name

  Scenario Outline: A later scenario gets a working browser
    When I open the guest book
    Then it has no cookie and no stored name

    Examples:
      | visit |
      | 1     |
      | 2     |
      | 3     |
