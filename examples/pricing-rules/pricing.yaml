id: pricing
expr: order.total > 0.0
stopIfParentNegative: true
schema:
  order:
    kind: object
    name: Order
    fields: { total: double, country: string, items: int }
  customer:
    kind: object
    name: Customer
    fields: { tier: string, orders: int }
rules:
  # Every check must pass, and only those that fail are reported.
  - id: checks
    discardPass: true
    rules:
      - id: ships-there
        expr: order.country in self.countries
        self: { countries: [DE, FR, NL] }
        meta: { message: We do not ship to this country }
      - id: fits-in-a-parcel
        expr: order.items <= 50
        meta: { message: An order may have at most 50 items }

  # The first offer that applies wins. Its child works out the price.
  - id: offers
    trueIfAny: true
    stopFirstPositiveChild: true
    discardFail: discard
    rules:
      - id: gold
        expr: customer.tier == "gold" && order.total >= 100.0
        stopIfParentNegative: true
        rules:
          - { id: gold-price, resultType: double, expr: order.total * 0.8 }
      - id: welcome
        expr: customer.orders == 0
        stopIfParentNegative: true
        rules:
          - { id: welcome-price, resultType: double, expr: "order.total > 20.0 ? order.total - 10.0 : order.total" }
      - id: standard
        rules:
          - { id: standard-price, resultType: double, expr: order.total }
