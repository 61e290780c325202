// class-validator files such a rule under no class, so any other test in the file would see it.
import { Min } from 'class-validator'
import { Field, PostMapping, RequestBody, RestController } from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, startupError } from '../support/app.js'
import { warningsDuring } from '../support/warnings.js'

class Member {
  constructor(
    @Field() readonly name: string,
    @Field() @(Min(18) as ParameterDecorator) readonly age: number
  ) {}
}

@RestController()
class Members {
  @PostMapping('/') add(@RequestBody() member: Member) {}
}

tap.test("a rule on a constructor's parameter is flagged", async (test) => {
  const warnings = await warningsDuring(() => buildApp(test, { controllers: [Members] }))
  test.equal(warnings.length, 1)
  test.match(warnings[0], /^FST_MVC_IGNORED_RULE .*Member's constructor/)
  test.match(warnings[0], '@Field(Number) @Min(18) age!: number')
  const error = await startupError(test, { controllers: [Members], strict: true })
  test.equal(error.code, 'FST_MVC_IGNORED_RULE')
})
