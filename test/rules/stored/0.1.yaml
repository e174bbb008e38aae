# A rule file as version 0.1 reads it. Every later version must read it too: never edit it.
id: root
expr: order.total > 0.0
schema:
  order: { kind: object, name: Order, fields: { total: double, tags: list<string> } }
trueIfAny: true
stopIfParentNegative: true
stopFirstPositiveChild: false
stopFirstNegativeChild: false
discardPass: false
discardFail: discardOnlyIfExpressionFailed
returnDiagnostics: false
sortFunc: alphaDesc
rules:
  - id: fee
    expr: order.total * self.rate
    resultType: double
    self: { rate: 0.25 }
    meta: { owner: billing }
  - id: tagged
    expr: tag in order.tags
    schema: [{ name: tag, type: string, description: The tag to look for }]
    discardFail: keepAll
  - id: limits
    schema: { id: limits, name: Limits, elements: [{ name: most, type: int }] }
    sortFunc: alpha
    discardFail: discard
    rules:
      - { id: few, expr: size(order.tags) <= most }
