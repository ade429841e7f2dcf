# Only world.ts reads the tag.
Feature: Orders

  Scenario Outline: At the usual tax
    When I order something for <price>
    Then I owe <total>

    Examples:
      | price | total |
      | 10    | 12    |
      | 50    | 60    |
      | 0     | 0     |
      | 100   | 120   |

  @changes-tax
  Scenario Outline: At another tax
    Given the tax is <percent> percent
    When I order something for 100
    Then I owe <total>

    Examples:
      | percent | total |
      | 5       | 105   |
      | 0       | 100   |
