Feature: One wording, several implementations

  @phone
  Scenario: A tagged step class wins
    When I place an order
    Then it was placed by "phone"

  Scenario: Without the tag, the untagged step runs
    When I place an order
    Then it was placed by "web"
