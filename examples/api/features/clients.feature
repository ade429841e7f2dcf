Feature: A client for each service

  Scenario: Each client reaches its own service
    Then the clients reach "users, orders, billing"
    And the default client reaches "users"

  Scenario Outline: The header of tenant <tenant> is gone in the next scenario
    Given the orders service sees no tenant
    When I act for the tenant "<tenant>" at the orders service
    Then the orders service sees the tenant "<tenant>"

    Examples:
      | tenant |
      | north  |
      | south  |
      | west   |

  @fake-repository
  Scenario: A confirmation arrives later and is saved in a fake repository
    When I order "sencha"
    Then the confirmation of "sencha" is saved

  Scenario: Other scenarios have the real repository
    Then confirmations would be saved in a file
