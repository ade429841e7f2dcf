Feature: Lengths
  Scenario: Short
    Given short is noted

  Scenario Outline: Rows
    Given <row> is noted

    Examples:
      | row    |
      | tiny   |
      | medium |

  Scenario: Long
    Given long is noted
