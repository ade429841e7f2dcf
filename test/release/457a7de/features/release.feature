Feature: Release

  @shop
  Scenario: Paying
    Given tea for €8
    When I pay
    Then the total is 8
    And a function sees 8

  @old @n(1)
  Scenario: Old
    Given I work in docs
    When I attach
    Then the tags are read
    And the folder is docs

  @dirtiesContext
  Scenario: Spoiling
    Given a singleton is changed

  Scenario: After the spoiling
    Then the singleton is new
