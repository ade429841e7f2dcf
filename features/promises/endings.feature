Feature: How a scenario ends
  A scenario cannot watch its own end, so these run inner scenarios in a container of their own.

  Scenario Outline: Beans are disposed, dependents first, when a scenario <outcome>
    When an inner scenario uses a report that writes to a file, and <outcome>
    Then the disposals were "report, file"

    Examples:
      | outcome |
      | passes  |
      | fails   |

  Scenario: Code that outlives its scenario cannot reach the next one
    Given an inner scenario has left a task running
    When the task writes to the story during the next inner scenario
    Then the next scenario's story is still empty
    And the late write is reported once, with its scenario and its line

  Scenario: Wiring mistakes are listed before anything is built
    When a container is made from a till that needs a missing ledger and a bean with a misspelt scope
    Then the start-up check reports:
      | has the unknown scope "senario"        |
      | No bean provides Ledger: Till -> Ledger |
