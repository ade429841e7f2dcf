@failures
Feature: The transaction is rolled back on every outcome

  Scenario Outline: A scenario that <ends>
    Given there are no members
    When I add the members "Ada" and "Grace"
    And the scenario <ends>

    Examples:
      | ends                       |
      | fails                      |
      | is skipped                 |
      | is pending                 |
      | breaks its transaction     |
      | times out and writes later |
      | has an undefined step      |

  Scenario: Nothing is left
    Given there are no members
