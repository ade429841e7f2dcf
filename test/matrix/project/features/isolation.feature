Feature: Isolation

  Scenario Outline: Visit <number>, whose first attempt fails
    Given everything is fresh
    When a singleton writes <number>
    Then a function reads <number>
    And a bean named note has <number>
    And this is a retry

    Examples:
      | number |
      | 1      |
      | 2      |
      | 3      |

  Scenario: A step that timed out writes during its own retry
    Given the first attempt times out
    Then everything is fresh
