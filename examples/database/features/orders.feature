Feature: Ordering through the API
  Every scenario has the same Ada, the same stock and an order number 1, whatever runs beside it.

  Background:
    Given a customer Ada

  Scenario: An order is priced and taken from the stock
    When Ada orders 2 packs of Assam
    Then Ada has these orders:
      | id | tea   | packs | total |
      | 1  | Assam | 2     | 8     |
    And 8 packs of Assam are left

  Scenario: The whole stock can be ordered
    When Ada orders 10 packs of Assam
    Then 0 packs of Assam are left

  Scenario: An order for more than the stock is refused
    When Ada tries to order 11 packs of Assam
    Then the shop answers "Not enough Assam in stock"
    And 10 packs of Assam are left

  Scenario: A new price applies to later orders
    Given Ada orders 2 packs of Assam
    When the price of Assam becomes 5
    And Ada orders 2 packs of Assam
    Then Ada has these orders:
      | id | tea   | packs | total |
      | 1  | Assam | 2     | 8     |
      | 2  | Assam | 2     | 10    |

  Scenario: Customers see only their own orders
    Given a customer Grace
    When Ada orders 2 packs of Assam
    And Grace orders 3 packs of Sencha
    Then Grace has these orders:
      | id | tea    | packs | total |
      | 2  | Sencha | 3     | 18    |

  Scenario: An order is confirmed by mail
    When Ada orders 2 packs of Assam
    Then Ada gets one mail, "Order 1 is confirmed"
