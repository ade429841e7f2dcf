Feature: Fresh state in every scenario
  Each row leaves something behind, and each row checks that it starts with nothing.
  That holds in any order, in any worker and on any attempt.

  Scenario Outline: Nothing is left of <visitor>'s predecessor
    Given the step class, the story and the notebook are empty
    When a singleton writes "<visitor>" in the story, and in the notebook through a prototype
    Then a step class reads "<visitor>" in both
    And a plain function reads "<visitor>" in both

    Examples:
      | visitor |
      | Ada     |
      | Grace   |
      | Edsger  |

  Scenario: A singleton's server writes to the story of the scenario that is running
    Given I have put 1 "sencha" in my basket
    Then the story shows that the shop served "POST /basket"
