Feature: Shop
  Scenario: Stocktaking
    When the shop closes
    And the stock is counted

  Scenario: Buying tea
    When a customer arrives
    Then the shop is open
