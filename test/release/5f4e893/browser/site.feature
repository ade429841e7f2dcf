Feature: A browser

  Scenario Outline: A fresh context, and one login for the run
    Given the page greets nobody
    And a cookie is left behind
    And the page greets stranger
    And ada is logged in

    Examples:
      | row |
      | 1   |
      | 2   |
      | 3   |

  Scenario: Logging in anew
    Given alan logs in anew
    And alan logs in anew
    And the API answers
