import { setImmediate } from 'node:timers/promises'
import { IsInt, IsNotEmpty, MinLength } from 'class-validator'
import {
  Args,
  BindingResult,
  ControllerAdvice,
  Field,
  InitBinder,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestMapping,
  RequestParam,
  RestController,
  route,
  WebDataBinder
} from 'fastify-web-mvc'
import tap from 'tap'
import { form, got, make, post, probe } from './probe.js'

class Account {
  @Field() name: string = ''
  @Field() role: string = 'user'
}

const prefixing = (prefix: string) => ({ to: String, convert: (text: string) => prefix + text })

await tap.test(
  'a binder method serves the objects and values that it names, or all',
  async (test) => {
    @RestController()
    class Accounts {
      @InitBinder('account', 'accountList') guard(binder: WebDataBinder) {
        binder.setDisallowedFields('role', '*.role')
      }
      @InitBinder('code') @Args(WebDataBinder) codes(binder: WebDataBinder) {
        binder.addConverter(prefixing('#'))
      }
      @InitBinder('elsewhere') unused(binder: WebDataBinder) {
        binder.setAllowedFields('nothing')
      }
      @PostMapping('/form') fromForm(someone: Account, @ModelAttribute('other') other: Account) {
        got(someone.role, other.role)
      }
      @PostMapping('/json') fromJson(@RequestBody() body: Account) {
        got(body)
      }
      @PostMapping('/list') fromList(@RequestBody([Account]) body: Account[]) {
        got(body)
      }
      @PostMapping('/values/{code}') values(
        @PathVariable() code: string,
        @RequestParam() plain: string
      ) {
        got(code, plain)
      }
    }
    @RestController()
    class Unrelated {
      @PostMapping('/unrelated') save(account: Account) {
        got(account.role)
      }
    }
    const { args } = await probe(test, { controllers: [Accounts, Unrelated] })
    test.strictSame(await args(form('/form', 'role=admin')), ['user', 'admin'])
    test.strictSame(await args(post('/json', { name: 'a', role: 'admin' })), [
      make(Account, { name: 'a' })
    ])
    test.strictSame(await args(post('/list', [{ name: 'a', role: 'admin' }])), [
      [make(Account, { name: 'a' })]
    ])
    test.strictSame(await args(form('/values/a', 'plain=b')), ['#a', 'b'])
    test.strictSame(await args(form('/unrelated', 'role=admin')), ['admin'])
  }
)

await tap.test(
  'advice sets a binder up first, and the controller has the last word',
  async (test) => {
    @RestController()
    class Own {
      @InitBinder() own(binder: WebDataBinder) {
        binder.addConverter(prefixing('own '))
      }
      @RequestMapping('/own') find(q: string) {
        got(q)
      }
    }
    @RestController()
    class Chosen {
      @RequestMapping('/chosen') find(q: string) {
        got(q)
      }
    }
    @RestController()
    class Plain {
      @RequestMapping('/plain') find(q: string) {
        got(q)
      }
    }
    @ControllerAdvice()
    class ForAll {
      @InitBinder() all(binder: WebDataBinder) {
        binder.addConverter(prefixing('all '))
      }
    }
    @ControllerAdvice({ controllers: [Chosen] })
    class ForChosen {
      @InitBinder() chosen(binder: WebDataBinder) {
        binder.addConverter(prefixing('chosen '))
      }
    }
    const { args } = await probe(test, {
      controllers: [Own, Chosen, Plain, ForAll, ForChosen],
      converters: [prefixing('app ')],
      routes: [route.get('/function', [RequestParam('q', String)], got)]
    })
    for (const [path, expected] of [
      ['own', 'own'],
      ['chosen', 'chosen'],
      ['plain', 'all'],
      ['function', 'all']
    ]) {
      test.strictSame(await args(`/${path}?q=x`), [`${expected} x`], path)
    }
  }
)

await tap.test("a binder's converter makes a class one value, bare or annotated", async (test) => {
  class Isbn {
    constructor(readonly text: string) {}
  }
  @RestController()
  class Books {
    @InitBinder()
    converters(binder: WebDataBinder) {
      binder.addConverter({ to: Isbn, convert: (text: string) => new Isbn(text) })
      binder.addConverter({ to: Account, convert: (name: string) => make(Account, { name }) })
    }

    @RequestMapping('/') find(isbn: Isbn, @RequestParam() reader: Account) {
      got(isbn, reader)
    }
  }
  test.strictSame(
    await (await probe(test, { controllers: [Books] })).args('/?isbn=1&reader=ann&role=admin'),
    [new Isbn('1'), make(Account, { name: 'ann' })]
  )
})

await tap.test(
  'a binder method that reads the request, or is async, runs for each one',
  async (test) => {
    class Price {
      constructor(readonly text: string) {}
    }
    let fixedRuns = 0
    @RestController()
    class Varying {
      @InitBinder('account')
      byRole(@RequestHeader('x-admin') isAdmin = false, binder: WebDataBinder) {
        if (!isAdmin) binder.setDisallowedFields('role')
      }

      @InitBinder('price')
      async byCurrency(binder: WebDataBinder, @RequestParam() currency: string) {
        await setImmediate()
        binder.addConverter({
          to: Price,
          convert: (text: string) => new Price(`${text} ${currency}`)
        })
      }

      @InitBinder('late')
      async late(binder: WebDataBinder) {
        await setImmediate()
        binder.addConverter(prefixing('late '))
      }

      @InitBinder('fixed') fixed(binder: WebDataBinder) {
        fixedRuns++
      }
      @PostMapping('/account') save(account: Account) {
        got(account.role)
      }
      @PostMapping('/values') values(
        @RequestParam({ defaultValue: '0' }) price: Price,
        late: string,
        fixed: string
      ) {
        got(price.text, late)
      }
    }
    const { args, error } = await probe(test, { controllers: [Varying] })
    const asAdmin = {
      ...form('/account', 'role=admin'),
      headers: { ...form('', '').headers, 'x-admin': 'yes' }
    }
    test.strictSame(
      [await args(asAdmin), await args(form('/account', 'role=admin'))],
      [['admin'], ['user']]
    )
    const runsAtStartup = fixedRuns
    test.strictSame(
      [
        await args(form('/values', 'price=5&currency=EUR&late=x')),
        await args(form('/values', 'currency=USD'))
      ],
      [
        ['5 EUR', 'late x'],
        ['0 USD', undefined]
      ]
    )
    test.equal((await error(form('/values', 'price=5'))).parameterName, 'currency')
    test.equal(fixedRuns, runsAtStartup, 'one that takes only the binder has run at start-up')
  }
)

await tap.test('`validate` picks groups, or turns validation off', async (test) => {
  class User {
    @IsInt({ groups: ['update'] }) id?: number
    @MinLength(3, { groups: ['create'] }) password?: string
    @IsNotEmpty({ always: true }) name?: string
  }
  const fields = (user: User, errors: BindingResult) =>
    got(errors.fieldErrors.map(({ field }) => field).join())
  const choices = [
    [undefined, 'id,password,name'],
    [{ groups: ['create'] }, 'password,name'],
    [{ groups: ['create', 'update'] }, 'id,password,name'],
    [false, '']
  ] as const
  const { args } = await probe(test, {
    routes: choices.flatMap(([validate], index) => [
      route.post(`/json/${index}`, [RequestBody({ type: User, validate }), BindingResult], fields),
      route.post(
        `/form/${index}`,
        [ModelAttribute({ type: User, validate }), BindingResult],
        fields
      )
    ])
  })
  for (const [index, [validate, failed]] of choices.entries()) {
    test.strictSame(
      [
        await args(post(`/json/${index}`, { password: 'a' })),
        await args(form(`/form/${index}`, 'password=a'))
      ],
      [[failed], [failed]],
      JSON.stringify(validate)
    )
  }
  test.strictSame(await args(post('/json/3', { id: 'x' })), ['id'], 'types hold without validation')
})
