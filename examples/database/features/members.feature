Feature: Every scenario has the database to itself

  @shared-database
  Scenario Outline: The <which> of two workers adds the same rows, at the same time
    When I add the members "Ada" and "Grace"
    And the other worker has added them too
    Then the members are "Ada, Grace"
    And the other worker has looked too

    Examples:
      | which  |
      | first  |
      | second |

  Scenario Outline: Round <round> starts with an empty table
    Given there are no members
    When I add the members "Ada" and "Grace"
    Then the members are "Ada, Grace"

    Examples:
      | round |
      | 1     |
      | 2     |
      | 3     |
      | 4     |
