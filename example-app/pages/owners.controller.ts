import { Controller, GetMapping, Model, ModelAndView, PathVariable } from 'fastify-web-mvc'
import { Clinic } from '../clinic/clinic.js'
import { OwnerSearch } from '../clinic/forms.js'
import { Owner } from '../clinic/model.js'
import { MAX_PHOTO_MIB, PHOTO_TYPES } from '../clinic/photos.js'
import { PageLinks } from '../web/page-links.js'

@Controller('/owners')
export class OwnerController {
  constructor(private readonly clinic: Clinic) {}

  /** A form object is in the model under its class's name, so the template has `ownerSearch`. */
  @GetMapping()
  search(search: OwnerSearch, links: PageLinks, model: Model) {
    const found = this.clinic.search(search)
    model.addAttribute('found', found).addAttribute('links', links.around(found))
    return 'owners/search'
  }

  @GetMapping('/{owner}')
  show(@PathVariable() owner: Owner) {
    return new ModelAndView('owners/show', {
      owner,
      photoTypes: PHOTO_TYPES,
      maxPhotoMib: MAX_PHOTO_MIB
    })
  }
}
