Feature: Every scenario is a first visit

  Scenario Outline: <name> finds no trace of anybody else
    When I open the guest book
    Then it has no cookie and no stored name
    When I sign as "<name>" and come back
    Then the cookie and the stored name are both "<name>"

    Examples:
      | name    |
      | Ada     |
      | Grace   |
      | Edsger  |
      | Barbara |

  @no-browser
  Scenario: A scenario that names no page needs no browser
    Then the site answers a plain request

  Scenario: Two users are logged in side by side
    Then Ada is known by name
    And Grace is known by name
