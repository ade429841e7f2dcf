@own-server
Feature: A server-wide setting disturbs no other scenario

  Scenario Outline: <name> cannot join during maintenance
    Given the whole server is read-only
    Then adding the member "<name>" is refused

    Examples:
      | name   |
      | Ada    |
      | Grace  |
      | Edsger |
