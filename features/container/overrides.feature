Feature: Replacing beans for one scenario

  @fake-mail
  Scenario: A tag swaps the mailer inside a singleton that holds it
    Then the newsletter goes out by "fake"

  Scenario: Other scenarios have the real mailer
    Then the newsletter goes out by "smtp"

  Scenario: A step swaps the mailer
    Given the mailer is replaced with "pigeon"
    Then the newsletter goes out by "pigeon"

  @dirtiesContext
  Scenario Outline: A scenario may spoil the singletons if it says so
    Given "sencha" costs 5
    When the price of "sencha" is changed to <price>

    Examples:
      | price |
      | 1     |
      | 99    |

  Scenario: One singleton can be refreshed
    When the price of "sencha" is changed to 1
    And the price list is refreshed
    Then "sencha" costs 5
