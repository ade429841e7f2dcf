Feature: Checking out at the tea shop
  The shop is a real HTTP service on loopback, started once in each worker.
  Every scenario is a new customer, so none finds another's basket.

  Scenario: Paying for a basket
    Given I have put 2 "sencha" in my basket
    And I have put 1 "oolong" in my basket
    When I check out
    Then the receipt totals 17

  Scenario: Filling a basket from a list
    Given I have put these in my basket:
      | tea    | amount |
      | oolong | 3      |
      | sencha | 1      |
    When I check out
    Then the receipt totals 26

  Scenario: A new customer has nothing to pay for
    When I check out
    Then the shop refuses with "the basket is empty"

  Scenario: The shop sells only tea
    When I put 1 "coffee" in my basket
    Then the shop refuses with "we do not sell coffee"
