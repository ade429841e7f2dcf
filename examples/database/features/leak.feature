@leak
Feature: The audit names the scenario that commits

  Scenario: Rolled back
    When I add the members "Ada" and "Grace"

  Scenario: Committed
    When I add the members "Ada" and "Grace"
    And the scenario commits

  Scenario: Not to blame
    When I add the members "Edsger" and "Barbara"
