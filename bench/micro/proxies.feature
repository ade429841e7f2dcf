Feature: Proxies
  Scenario: Calls
    Given calls are timed
