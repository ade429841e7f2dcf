Feature: Extending the container

  Scenario: Beans are made from the entries of a property map
    Then the endpoint named "orders" is "http://orders.test:8080"
    And the default endpoint is "http://shop.test:8080"

  Scenario: A post-processor sees each new bean
    Then the notebook has been stamped with its scope

  @tenant
  Scenario: A custom scope is cleared through the bean that serves it
    Given the tenant's settings have the theme "dark"
    When the tenant scope is cleared
    Then the tenant's settings have no theme

  Scenario Outline: An application's session bean lives for one scenario
    Given nobody is logged in
    When "<user>" logs in

    Examples:
      | user  |
      | Ada   |
      | Grace |

  Scenario Outline: A feature bean belongs to its feature file
    Then the feature's fixture was loaded for "Extending the container"

    Examples:
      | visit  |
      | first  |
      | second |
