import { configure } from 'cucumber-scenario-scope'

configure({ profiles: 'demo', properties: 'step-definitions/config/suite.yaml' })
