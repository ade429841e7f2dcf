Feature: Wiring beans

  Rule: Factories make the beans that a constructor cannot

    Scenario: One factory method calls another and gets the container's instance
      Then the price list that the discount was made from is the injected one

  Rule: Several beans may share a type

    Scenario: A primary bean decorates a named one
      Then the default greeter says "HELLO"
      And the greeter named plain says "hello"
      And there are 2 greeters in all, and no translator

  Rule: Long-lived beans can use short-lived ones

    Scenario: A provider makes a new prototype from run-time arguments
      When the singleton desk issues tickets for "Ada" and "Grace"
      Then there are two tickets, with those names

    Scenario: A lazy bean is built on first use
      Given the archive has not been opened
      When I look something up in the archive
      Then the archive has been opened

    Scenario: An object made with new can be autowired
      Then a page made with new sees this scenario's story
