import {
  BindingResult,
  Controller,
  GetMapping,
  Model,
  ModelAndView,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RedirectAttributes,
  RequestMapping,
  RequestParam,
  type Int
} from 'fastify-web-mvc'
import { Clinic, ConflictError } from '../clinic/clinic.js'
import { MAX_PETS, OwnerForm } from '../clinic/forms.js'
import { Owner, SPECIES } from '../clinic/model.js'

/** `rows` has the index in the form object of each pet to show. One past the end is a blank row. */
const formPage = (rows: number[], model: object = {}, status = 200) =>
  new ModelAndView('owners/form', { rows, ...model }, status)

const rowsOf = ({ pets }: OwnerForm) => [...pets.keys()]

/**
 * One form for a new owner and for a stored one. It needs no script: each button is told apart by
 * the parameter that it sends.
 */
@Controller()
@RequestMapping(['/owners/new', '/owners/{owner}/edit'])
export class OwnerFormController {
  constructor(private readonly clinic: Clinic) {}

  /**
   * Runs before each handler below. `revision` is that of the owner as the visitor first saw it.
   */
  @ModelAttribute()
  prepare(model: Model, @PathVariable() owner?: Owner, revision?: string) {
    model.addAttribute('owner', owner).addAttribute('revision', revision ?? owner?.revision())
    model.addAttribute('species', SPECIES).addAttribute('maxPets', MAX_PETS)
  }

  @GetMapping()
  open(@PathVariable() owner?: Owner) {
    const ownerForm = owner ? OwnerForm.of(owner) : new OwnerForm()
    return formPage(owner ? rowsOf(ownerForm) : [0], { ownerForm })
  }

  /** The BindingResult lets the method run while the form is unfinished. */
  @PostMapping({ params: 'addPet' })
  addPet(form: OwnerForm, result: BindingResult) {
    return formPage([...rowsOf(form), form.pets.length])
  }

  @PostMapping({ params: 'removePet' })
  removePet(form: OwnerForm, result: BindingResult, @RequestParam() removePet: Int) {
    return formPage(rowsOf(form).filter((row) => row !== removePet))
  }

  @PostMapping()
  save(
    form: OwnerForm,
    result: BindingResult,
    redirect: RedirectAttributes,
    @PathVariable() owner?: Owner,
    revision?: string
  ) {
    const showErrors = (status: number) =>
      formPage(rowsOf(form), { showErrors: true, revision: owner?.revision() }, status)

    if (owner && revision !== owner.revision()) {
      result.reject(
        'stale',
        'Someone has changed this owner since you opened the form. Save again to overwrite that.'
      )
    }
    if (result.hasErrors()) return showErrors(422)
    try {
      const saved = owner ? this.clinic.update(owner, form) : this.clinic.create(form)
      redirect.addAttribute('id', saved.id).addFlashAttribute('notice', `Saved ${saved.name}.`)
      return 'redirect:/owners/{id}'
    } catch (error) {
      if (!(error instanceof ConflictError)) throw error
      result.rejectValue(error.field, 'conflict', error.problem)
      return showErrors(409)
    }
  }
}
