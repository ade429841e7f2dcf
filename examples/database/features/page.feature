Feature: Ordering on the page

  Background:
    Given a customer Ada

  Scenario: An order on the page is listed and confirmed
    When Ada logs in
    And she orders 3 packs of Sencha on the page
    Then the page shows "Order 1: 3 packs of Sencha for 18"
    And Ada gets one mail, "Order 1 is confirmed"

  Scenario: Earlier orders are listed after logging in
    Given Ada orders 2 packs of Assam
    When Ada logs in
    Then the page shows "Order 1: 2 packs of Assam for 8"

  Scenario: A wrong password is refused
    When Ada logs in with a wrong password
    Then the page shows "Wrong address or password"
